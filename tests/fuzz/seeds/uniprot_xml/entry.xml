<uniprot><entry><accession>P11111</accession><gene><name type="primary">A</name></gene>
<comment><isoform><id>P11111-1</id><sequence type="displayed"/></isoform>
<isoform><id>P11111-2</id><sequence type="described" ref="VSP_1 VSP_2"/></isoform></comment>
<feature type="chain"><location><begin position="2"/><end position="9"/></location></feature>
<feature type="modified residue" description="Phosphoserine"><location><position position="2"/></location></feature>
<feature type="splice variant" id="VSP_1"><original>TA</original><variation>GGG</variation><location><begin position="3"/><end position="4"/></location></feature>
<feature type="splice variant" id="VSP_2"><location><begin position="6"/><end position="7"/></location></feature>
<feature type="disulfide bond"><location><begin position="5"/><end position="9"/></location></feature>
<sequence length="10">MSTACLVECH</sequence></entry></uniprot>

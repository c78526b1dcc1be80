<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="mathematics">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">Each constraint has its value from Python.</p>
    </notes>
    <listOfFunctionDefinitions>
      <functionDefinition id="twice">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>z</ci></bvar><apply><plus/><ci>z</ci><ci>z</ci></apply></lambda></math>
      </functionDefinition>
    </listOfFunctionDefinitions>
    <listOfParameters>
      <parameter id="z" value="0.3" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="z">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><cn type="integer">0</cn></math>
      </rateRule>
    </listOfRules>
    <listOfConstraints>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><sec/><ci>z</ci></apply><cn>1.04675160154</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><csch/><ci>z</ci></apply><cn>3.2838533967</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><coth/><ci>z</ci></apply><cn>3.43273843032</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><sech/><ci>z</ci></apply><cn>0.9566279119</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arcsin/><ci>z</ci></apply><cn>0.304692654015</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arccos/><apply><minus/><ci>z</ci></apply></apply><cn>1.87548898081</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arccot/><apply><minus/><ci>z</ci></apply></apply><apply><minus/><cn>1.27933953232</cn></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arcsec/><apply><divide/><cn type="integer">1</cn><ci>z</ci></apply></apply><cn>1.26610367278</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arcsinh/><apply><times/><apply><minus/><cn type="e-notation">1<sep/>6</cn></apply><ci>z</ci></apply></apply><apply><minus/><cn>13.3046849342</cn></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arcsech/><ci>z</ci></apply><cn>1.87382024253</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><arccoth/><apply><divide/><cn type="integer">1</cn><ci>z</ci></apply></apply><cn>0.309519604203</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><root/><degree><cn type="integer">3</cn></degree><ci>z</ci></apply><cn>0.669432950082</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><log/><logbase><cn type="integer">2</cn></logbase><ci>z</ci></apply><apply><minus/><cn>1.73696559417</cn></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><factorial/><apply><ceiling/><apply><times/><cn type="integer">15</cn><ci>z</ci></apply></apply></apply><cn type="integer">120</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><rem/><apply><minus/><apply><minus/><cn type="integer">7</cn></apply><ci>z</ci></apply><cn type="integer">3</cn></apply><apply><minus/><cn>1.3</cn></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><rem/><apply><plus/><cn type="integer">7</cn><ci>z</ci></apply><apply><minus/><cn type="integer">3</cn></apply></apply><cn>1.3</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><quotient/><apply><minus/><apply><minus/><cn type="integer">7</cn></apply><ci>z</ci></apply><cn type="integer">2</cn></apply><apply><minus/><cn type="integer">3</cn></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><minus/><apply><power/><ci>z</ci><cn type="integer">2</cn></apply></apply><apply><minus/><cn>0.09</cn></apply></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><power/><apply><minus/><ci>z</ci></apply><cn type="integer">2</cn></apply><cn>0.09</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><power/><cn type="integer">2</cn><apply><minus/><ci>z</ci></apply></apply><cn>0.812252396356</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><power/><apply><power/><cn type="integer">2</cn><ci>z</ci></apply><cn type="integer">2</cn></apply><cn>1.51571656651</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><minus/><cn type="integer">1</cn><apply><minus/><ci>z</ci><cn type="integer">1</cn></apply></apply><cn>1.7</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><divide/><cn type="integer">1</cn><apply><times/><ci>z</ci><cn type="integer">2</cn></apply></apply><cn>1.66666666667</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><divide/><cn type="integer">1</cn><apply><divide/><cn type="integer">1</cn><ci>z</ci></apply></apply><cn>0.3</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><xor/><true/><apply><gt/><ci>z</ci><cn type="integer">0</cn></apply><true/></apply><cn type="integer">1</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><implies/><apply><gt/><ci>z</ci><cn type="integer">1</cn></apply><false/></apply><cn type="integer">1</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><lt/><ci>z</ci><cn type="integer">1</cn><cn type="integer">1</cn></apply><cn type="integer">0</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><gt/><cn type="integer">3</cn><cn type="integer">2</cn><ci>z</ci></apply><cn type="integer">1</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><plus/></apply><cn type="integer">0</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><times/></apply><cn type="integer">1</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><apply><ci>twice</ci><apply><ci>twice</ci><ci>z</ci></apply></apply><cn>1.2</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
      <constraint>
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><lt/><apply><abs/><apply><minus/><piecewise><piece><cn type="integer">1</cn><apply><gt/><ci>z</ci><cn type="integer">1</cn></apply></piece><piece><cn type="integer">2</cn><apply><gt/><ci>z</ci><cn type="integer">0</cn></apply></piece><otherwise><cn type="integer">3</cn></otherwise></piecewise><cn type="integer">2</cn></apply></apply><cn type="e-notation">1<sep/>-7</cn></apply></math>
      </constraint>
    </listOfConstraints>
  </model>
</sbml>
